"""What notebooks need besides mathematics: settings, claims, plots and the runner."""
