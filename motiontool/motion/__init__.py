"""What a field tells or makes: the camera, cuts, dense flow and new frames."""
