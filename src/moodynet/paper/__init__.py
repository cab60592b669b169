"""Cimini & Sánchez (2014): its experiments, its claims, and how they fare."""
