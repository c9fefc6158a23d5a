"""The results of a run, a sweep and a budget: frozen dataclasses, and their JSON form."""
