"""What two lines say of each other where they meet: finding those places, and measuring the mistie there."""
