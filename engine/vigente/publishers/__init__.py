"""The file layouts of Terna, GME and ENTSO-E."""
