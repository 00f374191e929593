"""Readers of users' files. Each returns one of a few frozen types, in metres and seconds."""
