"""The functions that `l2r` exports. They turn names and paths into objects, then call the layers below."""
