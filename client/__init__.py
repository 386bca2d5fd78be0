"""`satctl`. Start-up time matters here, so modules import little and late."""
