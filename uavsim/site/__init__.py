"""A real place: its buildings, water and streets, and the zones that no UAV may enter."""
