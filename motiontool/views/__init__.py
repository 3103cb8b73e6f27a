"""Pictures of one frame's motion. They know no experiment."""
