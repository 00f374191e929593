"""Maps of users, UAVs and ground stations at one instant."""
