"""Plumbing for fast kernels: vectors of sixteen values, random numbers, pointers and a barrier. It knows no game."""
