"""Why a stored contract has the reserve that it has."""
