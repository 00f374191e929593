"""Step 3: from SINRs to the rates that users get, under each model of demand."""
