package lint

import (
	"regexp"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/phrase"
)

var (
	// A prefix is ASCII, so a Japanese name with a full-width colon of its own is left alone.
	prefixed = regexp.MustCompile(`^([A-Za-z][\w.-]*) *([:;]) *(.+)$`)
	plainID  = regexp.MustCompile(`^[\w.@-]+$`)
	numberID = regexp.MustCompile(`^\d+$`)
)

// Respelled returns the name that was probably meant, where an input method or a paste has left one
// that only looks like it: user:7 for user：7, ｕｓｅｒ:7, user:７ or "user: 7". Any other name comes back as it is.
func Respelled(name, userPrefix string) string {
	if !strings.ContainsFunc(name, func(r rune) bool { return r > unicode.MaxASCII || r == ' ' || r == ';' || unicode.IsUpper(r) }) {
		return name
	}
	narrow := strings.Map(func(r rune) rune {
		switch {
		case unicode.Is(unicode.Cf, r):
			return -1
		case r == '∶' || r == '꞉':
			return ':'
		}
		return r
	}, norm.NFKC.String(name))
	if narrow == "*" {
		return narrow
	}
	parts := prefixed.FindStringSubmatch(narrow)
	if parts == nil {
		return name
	}
	prefix, sign, id := parts[1]+":", parts[2], parts[3]
	person := strings.EqualFold(prefix, userPrefix)
	if person {
		prefix = userPrefix
	}
	// In other names a space or a semicolon may be prose.
	if !person && !numberID.MatchString(id) && (sign != ":" || prefix+id != narrow) {
		return name
	}
	if !plainID.MatchString(id) { // its full-width characters are its own
		_, id, _ = strings.Cut(strings.NewReplacer("：", ":").Replace(name), ":")
		if id = strings.TrimSpace(id); norm.NFKC.String(id) != parts[3] || strings.Count(narrow, ":") > 1 {
			return name
		}
	}
	return prefix + id
}

// lookAlike judges a row's subject, role and domain.
func (u *Usage) lookAlike(row adapter.Row) Slip {
	for i, name := range row.WithoutEnd().Values {
		if row.Type == "p" && i != u.subject && i != u.domain || name == "" {
			continue
		}
		if meant := Respelled(name, u.userPrefix); meant != name {
			return Slip{Code: LookAlike, Reason: phrase.New("%q only looks like %q: names compare exactly, and these differ in width, case, a space or a sign", name, meant)}
		}
	}
	return Slip{}
}
