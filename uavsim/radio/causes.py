"""Why a user is unsatisfied. Code uses the numbers, and files use the names."""

CAUSES = ("", "no_signal", "downlink_load", "uplink", "backhaul", "user_limit")
SATISFIED, NO_SIGNAL, DOWNLINK_LOAD, UPLINK, BACKHAUL, USER_LIMIT = range(len(CAUSES))
