"""The two methods of Lescuyer et al. (2024)."""
