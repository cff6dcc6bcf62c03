package lint

import (
	"slices"
	"strings"
	"unicode"

	"github.com/sekisho-go/sekisho/internal/base/textmatch"
)

const (
	// A shorter word is one letter away from too many real ones.
	minTypoWord = 4
	// Past these, a speller finds only the names that fold alike.
	maxTypoName  = 48
	maxSpellings = 200_000
)

// NearMiss returns the known name that name is probably a slip for: one that
// differs in case, width, spacing or punctuation, or else by one letter.
// A known name is no slip, and nor is another number: team:1 is not team:2.
func NearMiss(name string, known []string) (suggestion string, ok bool) {
	if slices.Contains(known, name) {
		return "", false
	}
	folded := textmatch.FoldName(name)
	for _, candidate := range known {
		switch other := textmatch.FoldName(candidate); {
		case other == folded:
			return candidate, true
		case !ok && oneSlipApart(folded, other):
			suggestion, ok = candidate, true
		}
	}
	return suggestion, ok
}

// oneSlipApart reports whether one character added, dropped, changed or swapped
// with the next turns x into y, in a word that is long enough to tell.
func oneSlipApart(x, y string) bool {
	if x == y || max(len(x), len(y))-min(len(x), len(y)) > 4 {
		return false
	}
	a, b := []rune(x), []rune(y)
	if len(a) < len(b) {
		a, b = b, a
	}
	start, tail := 0, 0
	for start < len(b) && a[start] == b[start] {
		start++
	}
	for tail < len(b)-start && a[len(a)-1-tail] == b[len(b)-1-tail] {
		tail++
	}
	was, is := a[start:len(a)-tail], b[start:len(b)-tail]
	swapped := len(was) == 2 && len(is) == 2 && was[0] == is[1] && was[1] == is[0]
	if len(was) > 1 && !swapped || slices.ContainsFunc(was, unicode.IsDigit) || slices.ContainsFunc(is, unicode.IsDigit) {
		return false
	}
	end := start + len(was)
	for start > 0 && unicode.IsLetter(a[start-1]) {
		start--
	}
	for end < len(a) && unicode.IsLetter(a[end]) {
		end++
	}
	return end-start >= minTypoWord
}

// speller is NearMiss for many names at once. Two names that are one slip
// apart are the same once each has lost at most one character, so it files
// every name under those spellings and compares no pairs.
type speller struct {
	byFold  map[string]string
	byShort map[string]string // to the folded name
	slips   bool              // else only names that fold alike are near
}

func newSpeller(slips bool) *speller {
	return &speller{slips: slips, byFold: map[string]string{}, byShort: map[string]string{}}
}

// shortened returns a folded name, and each way to drop one of its characters.
// Numbered names are made by programs, are many, and have no typing slips.
func (s *speller) shortened(folded string) []string {
	if !s.slips || len(folded) > maxTypoName || strings.ContainsFunc(folded, unicode.IsDigit) {
		return nil
	}
	spellings := []string{folded}
	runes := []rune(folded)
	for i := range runes {
		spellings = append(spellings, string(runes[:i])+string(runes[i+1:]))
	}
	return spellings
}

// add makes a name known. Of several near names, the first added is suggested.
func (s *speller) add(name string) {
	folded := textmatch.FoldName(name)
	if _, ok := s.byFold[folded]; ok {
		return
	}
	s.byFold[folded] = name
	if len(s.byShort) < maxSpellings {
		for _, short := range s.shortened(folded) {
			if _, ok := s.byShort[short]; !ok {
				s.byShort[short] = folded
			}
		}
	}
}

func (s *speller) near(name string) (string, bool) {
	folded := textmatch.FoldName(name)
	if known, ok := s.byFold[folded]; ok {
		return known, known != name
	}
	for _, short := range s.shortened(folded) {
		if known, ok := s.byShort[short]; ok && oneSlipApart(folded, known) {
			return s.byFold[known], true
		}
	}
	return "", false
}
