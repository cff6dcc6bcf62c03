package dburl

import (
	"regexp"
	"strings"
)

const mask = "xxxxx"

// Redact returns the URL with its passwords masked. It works on the text, since
// a malformed URL, or a driver's DSN given by mistake, holds a password too.
func Redact(rawURL string) string {
	redacted, _ := split(rawURL)
	return redacted
}

// split returns the URL with its passwords masked, and the passwords.
func split(rawURL string) (redacted string, secrets []string) {
	if strings.HasPrefix(rawURL, "sqlite:") || strings.HasPrefix(rawURL, "sqlite3:") {
		return rawURL, nil
	}
	hidden := make([]bool, len(rawURL))
	hide := func(from, to int) {
		if from < to {
			secrets = append(secrets, rawURL[from:to])
		}
		for i := from; i < to; i++ {
			hidden[i] = true
		}
	}
	start := len(regexp.MustCompile(`^[A-Za-z][A-Za-z0-9+]*://`).FindString(rawURL))
	if at := strings.LastIndex(rawURL, "@"); at > start {
		if colon := strings.Index(rawURL[start:at], ":"); colon >= 0 {
			hide(start+colon+1, at)
		}
	}
	for _, m := range regexp.MustCompile(`(?i)(?:password|passwd|pwd)\s*=\s*([^&]*)`).FindAllStringSubmatchIndex(rawURL, -1) {
		hide(m[2], m[3])
	}
	var out strings.Builder
	for i := range len(rawURL) {
		switch {
		case !hidden[i]:
			out.WriteByte(rawURL[i])
		case i == 0 || !hidden[i-1]:
			out.WriteString(mask)
		}
	}
	return out.String(), secrets
}
