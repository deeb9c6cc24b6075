"""Rayleigh–Schrödinger theory around a trial Hamiltonian, as the terms of a cascade."""
