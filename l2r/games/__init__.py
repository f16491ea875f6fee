"""Games: matrices, sequence-form trees and river poker."""
