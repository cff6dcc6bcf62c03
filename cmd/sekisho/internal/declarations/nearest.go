package declarations

import "strings"

// maxCompared bounds the cost of one comparison, in characters.
const maxCompared = 64

// Nearest returns the known word that takes the fewest edits to reach, and whether it is near enough to be a slip.
func Nearest(word string, known []string) (nearest string, near bool) {
	folded := func(s string) []rune {
		runes := []rune(strings.ToLower(s[:min(len(s), 4*maxCompared)]))
		return runes[:min(len(runes), maxCompared)]
	}
	typed, least := folded(word), maxCompared+1
	for _, candidate := range known {
		other := folded(candidate)
		if edits := distance(typed, other); edits < least {
			nearest, least, near = candidate, edits, edits <= max(1, max(len(typed), len(other))/3)
		}
	}
	return nearest, near
}

// distance counts the characters that are added, dropped, changed, or swapped with the next.
func distance(a, b []rune) int {
	var rows [3][maxCompared + 1]int
	for i := range len(a) + 1 {
		row, above, twoAbove := &rows[i%3], &rows[(i+2)%3], &rows[(i+1)%3]
		for j := range len(b) + 1 {
			switch {
			case i == 0 || j == 0:
				row[j] = i + j
			case a[i-1] == b[j-1]:
				row[j] = above[j-1]
			case i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1]:
				row[j] = 1 + min(twoAbove[j-2], above[j], row[j-1])
			default:
				row[j] = 1 + min(above[j-1], above[j], row[j-1])
			}
		}
	}
	return rows[len(a)%3][len(b)]
}
