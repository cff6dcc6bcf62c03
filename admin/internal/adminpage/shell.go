package adminpage

import (
	"bytes"
	"errors"
	"fmt"
	"html/template"
	"net/http"

	"github.com/sekisho-go/sekisho/internal/editing/language"
	"github.com/sekisho-go/sekisho/internal/editing/policyfile"
	"github.com/sekisho-go/sekisho/internal/rules"
)

// languageCookie remembers the switch. It has no path, so browsers keep it to the page's folder, whatever a proxy calls that.
const (
	languageCookie  = "sekisho_language"
	languageSeconds = 400 * 24 * 60 * 60 // the longest that browsers allow
)

// shell is the page's HTML, rendered once in each language.
type shell struct {
	guard *rules.Guard
	pages map[language.Language]pages
}

// pages are for callers with an identity, and for those without.
type pages struct{ editor, signedOut []byte }

type shellData struct {
	Folder          string
	Styles, Modules []string
	MaxFileBytes    int64
	Language        language.Language
	Messages        map[string]string
}

// T returns a message that has no arguments.
func (d shellData) T(key string) (string, error) {
	if d.Messages[key] == "" {
		return "", fmt.Errorf("the message %q is missing in %s", key, d.Language)
	}
	return d.Messages[key], nil
}

func newShell(guard *rules.Guard, static assets) (*shell, error) {
	templates, err := template.ParseFS(files, "templates/*.html")
	if err != nil {
		return nil, err
	}
	messages, err := language.ReadCatalogue(files)
	if err != nil {
		return nil, err
	}
	s := &shell{guard: guard, pages: map[language.Language]pages{}}
	for _, l := range language.All() {
		data := shellData{assetFolder, static.named(".css"), static.named(".js"), policyfile.MaxBytes, l, messages.In(l)}
		var editor, signedOut bytes.Buffer
		if err := errors.Join(
			templates.ExecuteTemplate(&editor, "editor.html", data),
			templates.ExecuteTemplate(&signedOut, "signed-out.html", data),
		); err != nil {
			return nil, err
		}
		s.pages[l] = pages{editor.Bytes(), signedOut.Bytes()}
	}
	return s, nil
}

func (s *shell) serve(x rules.Exchange) {
	const html = "text/html; charset=utf-8"
	x.Response().Header().Set("Cache-Control", "no-store")
	if chosen, ok := language.Parse(x.Request().URL.Query().Get("lang")); ok {
		remember(x, chosen)
		return
	}
	l := languageOf(x.Request())
	x.Response().Header().Set("Content-Language", string(l))
	_, err := s.guard.Subject(x)
	switch problem, _ := errors.AsType[*rules.Problem](err); {
	case err == nil:
		rules.Send(x, http.StatusOK, html, s.pages[l].editor)
	case problem != nil && problem.Status == http.StatusUnauthorized:
		s.guard.Challenge(x.Response().Header())
		rules.Send(x, http.StatusUnauthorized, html, s.pages[l].signedOut)
	default:
		rules.Reword(x, func(err error, detail string) string { return l.Tell(language.Recall(err, detail), nil) })
		s.guard.Refuse(x, err)
	}
}

// remember takes the choice out of the address again, so that a shared link does not switch a colleague's language.
func remember(x rules.Exchange, chosen language.Language) {
	http.SetCookie(x.Response(), &http.Cookie{
		Name: languageCookie, Value: string(chosen), MaxAge: languageSeconds, HttpOnly: true, SameSite: http.SameSiteLaxMode,
	})
	x.Response().Header().Set("Location", "./") // http.Redirect would spell out the prefix
	x.Response().WriteHeader(http.StatusSeeOther)
}

func languageOf(r *http.Request) language.Language {
	if cookie, err := r.Cookie(languageCookie); err == nil {
		if remembered, ok := language.Parse(cookie.Value); ok {
			return remembered
		}
	}
	return language.Preferred(r.Header.Get("Accept-Language"))
}
