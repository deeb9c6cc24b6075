"""Perturbation theory to any order, and the cascades that it gives."""
