"""Block diagrams, fault trees and networks, with and without repair."""
