"""Why a detector decided a moment as it did, and what would turn that."""
