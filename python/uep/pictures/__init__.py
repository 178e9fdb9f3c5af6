"""Pictures that sharpen as layers arrive."""
