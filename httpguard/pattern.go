package httpguard

import "strings"

// splitPattern takes the method, if there is one, off a ServeMux pattern.
func splitPattern(pattern string) (method, path string) {
	if i := strings.IndexAny(pattern, " \t/"); i >= 0 && pattern[i] != '/' {
		return pattern[:i], strings.TrimLeft(pattern[i:], " \t")
	}
	return "", pattern
}

// paramsOf returns the names in a pattern: ServeMux's {name} and {name...}, and chi's {name:regexp} and final *.
func paramsOf(pattern string) (params []string) {
	depth, start := 0, 0
	for i, char := range pattern {
		switch {
		case char == '{':
			if depth++; depth == 1 {
				start = i + 1
			}
		case char == '}' && depth > 0:
			if depth--; depth == 0 && pattern[start:i] != "$" {
				name, _, _ := strings.Cut(pattern[start:i], ":")
				params = append(params, strings.TrimSuffix(name, "..."))
			}
		}
	}
	if strings.HasSuffix(pattern, "*") {
		params = append(params, "*")
	}
	return params
}
