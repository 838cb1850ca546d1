"""The population of layouts that the two local searches work on, and what they are given to do next."""
