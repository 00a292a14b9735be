<rates>
  <hour start="2025-01-10T10:00:00+00:00"><rate>2</rate></hour>
</rates>
