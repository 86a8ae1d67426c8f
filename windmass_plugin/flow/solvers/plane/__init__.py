"""What Winter's two plan-view solvers share: obstacles, triangles, and adaptation."""
