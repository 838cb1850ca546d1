"""A channel plan: which beams share each channel, at which powers."""
