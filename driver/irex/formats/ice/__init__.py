"""The files of ICE 2006 and BEE: matrices, masks, sigsets and parameters."""
