"""What is drawn from the stored scores and records last."""
