// Package language words the server's messages for the policy page, in English
// for people who are no programmers, and in Japanese.
package language

import (
	"context"
	"slices"

	"golang.org/x/text/language"
)

// Language is one that the page speaks. The zero Language asks for none, and keeps the API's own English.
type Language string

// The languages.
const (
	English  Language = "en"
	Japanese Language = "ja"
)

// All returns the languages, with the default first.
func All() []Language { return []Language{English, Japanese} }

// Parse returns the language with a code, if the page speaks it.
func Parse(code string) (Language, bool) {
	if !slices.Contains(All(), Language(code)) {
		return "", false
	}
	return Language(code), true
}

// Preferred returns the first language of an Accept-Language header that the page speaks, or else English.
func Preferred(header string) Language {
	tags, _, _ := language.ParseAcceptLanguage(header)
	for _, tag := range tags {
		base, _, _ := tag.Raw()
		if l, ok := Parse(base.String()); ok {
			return l
		}
	}
	return English
}

func (l Language) tag() language.Tag { return language.Make(string(l)) }

type contextKey struct{}

// With returns a context whose answers are worded in l.
func With(ctx context.Context, l Language) context.Context {
	return context.WithValue(ctx, contextKey{}, l)
}

// Of returns the language that a context asks for.
func Of(ctx context.Context) Language {
	l, _ := ctx.Value(contextKey{}).(Language)
	return l
}
