"""Label file formats, one file each."""
