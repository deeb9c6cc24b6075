"""From expressions to numbers: one program, run in doubles or in ball arithmetic."""
