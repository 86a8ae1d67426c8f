"""Montenegro's adaptive tetrahedra (sections 2.1 to 2.3)."""
