package language

import (
	"embed"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"sync"

	"golang.org/x/text/feature/plural"
	"golang.org/x/text/message"
	"golang.org/x/text/message/catalog"

	"github.com/sekisho-go/sekisho/internal/base/phrase"
)

//go:embed messages
var files embed.FS

// The server's messages use this much of ICU's format: {1} for an argument, and one plural.
var (
	placeholder = regexp.MustCompile(`\{(\d)\}`)
	pluralForms = regexp.MustCompile(`^(.*)\{(\d), plural, one \{((?:[^{}]|\{\d\})*)\} other \{((?:[^{}]|\{\d\})*)\}\}(.*)$`)
	printfVerb  = regexp.MustCompile(`%(?:%|([-+#0-9.]*)(?:\[(\d)\])?([a-zA-Z]))`)
)

// maxArgument keeps a huge value in a file from filling the page. It counts characters.
const maxArgument = 400

type compiled struct {
	texts   Catalogue
	catalog catalog.Catalog
}

var messages = sync.OnceValues(func() (compiled, error) {
	texts, err := ReadCatalogue(files)
	if err != nil {
		return compiled{}, err
	}
	builder := catalog.NewBuilder()
	for format, translations := range texts {
		if translations == nil {
			continue
		}
		if translations[English] == "" {
			translations[English] = asWritten(format)
		}
		for l, text := range translations {
			if err := builder.Set(l.tag(), format, compile(text)); err != nil {
				return compiled{}, fmt.Errorf("the message %q in %s: %w", format, l, err)
			}
		}
	}
	return compiled{texts, builder}, nil
})

// Load reports a fault in the catalogues. After one, messages stay in the API's English.
func Load() error {
	_, err := messages()
	return err
}

func compile(text string) catalog.Message {
	printf := func(text string) string {
		return placeholder.ReplaceAllString(strings.ReplaceAll(text, "%", "%%"), "%[$1]v")
	}
	parts := pluralForms.FindStringSubmatch(text)
	if parts == nil {
		return catalog.String(printf(text))
	}
	form := func(words string) string {
		return printf(parts[1] + strings.ReplaceAll(words, "#", "{"+parts[2]+"}") + parts[5])
	}
	argument, _ := strconv.Atoi(parts[2])
	return plural.Selectf(argument, "", plural.One, form(parts[3]), plural.Other, form(parts[4]))
}

// verb is how a format prints one of its arguments, which count from 1.
type verb struct {
	argument      int
	flags, letter string
}

// replaceVerbs puts what with returns in place of each of a format's verbs.
func replaceVerbs(format string, with func(verb) string) string {
	argument := 0
	return printfVerb.ReplaceAllStringFunc(format, func(written string) string {
		if written == "%%" {
			return "%"
		}
		parts := printfVerb.FindStringSubmatch(written)
		if argument++; parts[2] != "" {
			argument, _ = strconv.Atoi(parts[2])
		}
		return with(verb{argument, parts[1], parts[3]})
	})
}

// asWritten is the English of a message whose format is plain enough for the page.
func asWritten(format string) string {
	return replaceVerbs(format, func(v verb) string {
		if v.letter == "q" {
			return fmt.Sprintf("“{%d}”", v.argument)
		}
		return fmt.Sprintf("{%d}", v.argument)
	})
}

// Namer returns what to show in place of an argument: a text, a phrase, or the argument itself.
type Namer func(argument any) any

// Tell words a phrase in l. One that no catalogue has keeps its own English. name may be nil.
func (l Language) Tell(p *phrase.Phrase, name Namer) string {
	known, _ := messages()
	if l == "" || known.catalog == nil {
		return p.Error()
	}
	args := make([]any, len(p.Args))
	told := replaceVerbs(p.Format, func(v verb) string {
		if v.argument > len(args) {
			return ""
		}
		args[v.argument-1] = l.argument(p.Args[v.argument-1], v, name)
		if v.letter == "q" {
			return fmt.Sprintf(`"%v"`, args[v.argument-1])
		}
		return fmt.Sprint(args[v.argument-1])
	})
	if known.texts[p.Format] == nil {
		return told
	}
	return message.NewPrinter(l.tag(), message.Catalog(known.catalog)).Sprintf(p.Format, args...)
}

func (l Language) argument(given any, v verb, name Namer) any {
	shown := given
	if name != nil {
		shown = name(given)
	}
	switch shown := shown.(type) {
	case phrase.Teller:
		return l.Tell(shown.Phrase(), name)
	case error:
		return l.Tell(Recall(shown, shown.Error()), name)
	case phrase.Time:
		return "\u2068" + shown.String() + "\u2069" // by these isolates the page finds it
	case int, int64:
		if v.letter == "d" {
			return shown
		}
	case string:
		if _, asGiven := given.(string); !asGiven {
			return shown // a name, in which a wide space is no slip to point out
		}
	}
	text := fmt.Sprintf("%"+v.flags+v.letter, shown)
	if v.letter == "q" && strings.HasPrefix(text, `"`) {
		text = text[1 : len(text)-1] // each language has its own quotation marks
	}
	if short := fmt.Sprintf("%.*s", maxArgument, text); short != text {
		return short + "…"
	}
	return text
}

// Recall returns the phrase that a text was made from: one in err's tree, or else the text as a constant message.
func Recall(err error, text string) *phrase.Phrase {
	if found := phrase.Find(err, text); found != nil {
		return found
	}
	return phrase.New(strings.ReplaceAll(text, "%", "%%"), []any{}...)
}
