// Package language words the server's messages for the policy page, in Japanese and in English
// for people who are not programmers. Only the policy editor links the catalogues,
// so a program without the page does not carry them. The command line is in English only.
//
// The Japanese was written by a language model, and no translator has checked it.
//
// # Adding a message
//
// There are two catalogues. Each is a folder of JSON files, with both languages side by side in [ICU's message format].
//
// The page's catalogue is the folder "messages" of package adminpage. A key is a name, as in t("lint.count", { count }).
// The browser formats these with intl-messageformat (BSD-3-Clause), which is in static/vendor.
//
// The server's catalogue is the folder "messages" of this package. A key is the format that is given to phrase.New or fault.Invalid.
// These are formatted with golang.org/x/text/message. A message numbers its arguments from {1}, and may have one plural.
// Leave "en" out if the format is already plain enough. Write null for a message that the page cannot cause.
//
// This package's tests fail on a message that is missing, unused or mismatched, on jargon, and on a sentence that is in no catalogue.
//
// # The page's words
//
//	in the docs                     English                     Japanese
//	policy                          access rights               権限
//	row                             entry                       設定
//	grant, permission, role         the same                    割り当て, 権限, 役割
//	domain                          the kind's name, or place   the kind's name, or 範囲
//	*                               everywhere                  全体
//	revision                        change                      変更
//	policy, Edit                    manage access               権限を管理する
//	someone with policy, Edit in *  administrator               全体管理者
//
// [ICU's message format]: https://unicode-org.github.io/icu/userguide/format_parse/messages/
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
