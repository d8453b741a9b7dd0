"""What runs without ``backend=``. It is plain Python, so any kind of number stays exact."""
