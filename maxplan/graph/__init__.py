"""Events and constraints as integer arrays, and their max-plus matrices."""
