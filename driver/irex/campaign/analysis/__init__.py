"""The cheap stages, which call no SDK: from stored scores and lists to error rates."""
