"""Pure functions from values to HoloViews objects and to HTML. Times on screen are in milliseconds."""
