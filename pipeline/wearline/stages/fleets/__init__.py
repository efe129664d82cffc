"""A fleet's steps, which are finer than those of other kinds so that new readings retrain nothing."""
