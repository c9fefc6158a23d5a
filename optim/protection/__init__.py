"""The choice of surge protection together with the pipe, around the engines, which cannot simulate."""
