"""Pepper's meshless method: multiquadric collocation on scattered nodes."""
