package httpguard

import "strings"

// splitPattern takes the method, if there is one, off a ServeMux pattern.
func splitPattern(pattern string) (method, path string) {
	if i := strings.IndexAny(pattern, " \t/"); i >= 0 && pattern[i] != '/' {
		return pattern[:i], strings.TrimLeft(pattern[i:], " \t")
	}
	return "", pattern
}

// param is a pattern's {name} or {name...} on ServeMux, or its {name:regexp} or final * on chi.
type param struct {
	name string
	place
}

// place tells which part of a path a parameter takes.
type place struct {
	segment int
	rest    bool   // it takes the later segments too
	partOf  string // the segment's pattern, if it takes only some of it
}

// parseParams appends to params.
func parseParams(pattern string, params []param) []param {
	depth, start, segment, first := 0, 0, 0, 0
	for i, char := range pattern {
		switch {
		case char == '/' && depth == 0:
			segment, first = segment+1, i+1
		case char == '{':
			if depth++; depth == 1 {
				start = i + 1
			}
		case char == '}' && depth > 0:
			if depth--; depth == 0 && pattern[start:i] != "$" {
				name, _, _ := strings.Cut(pattern[start:i], ":")
				name, rest := strings.CutSuffix(name, "...")
				at := place{segment: segment, rest: rest}
				if after, _, _ := strings.Cut(pattern[i+1:], "/"); start-1 > first || after != "" {
					at.partOf = pattern[first:i+1] + after
				}
				params = append(params, param{name, at})
			}
		}
	}
	if strings.HasSuffix(pattern, "*") {
		params = append(params, param{"*", place{segment: segment, rest: true, partOf: pattern[first:]}})
	}
	return params
}

// paramsOf returns the names of a pattern's parameters.
func paramsOf(pattern string) (names []string) {
	for _, p := range parseParams(pattern, make([]param, 0, 4)) { // on the stack, as each request asks
		names = append(names, p.name)
	}
	return names
}

func placeOf(pattern, name string) (place, bool) {
	for _, p := range parseParams(pattern, nil) {
		if p.name == name {
			return p.place, true
		}
	}
	return place{}, false
}
