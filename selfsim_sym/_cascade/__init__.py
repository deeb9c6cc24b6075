"""Section 2 of the paper for any sequence of terms. Nothing here knows any physics."""
