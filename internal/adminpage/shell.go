package adminpage

import (
	"bytes"
	"errors"
	"fmt"
	"html/template"
	"net/http"

	"github.com/gin-gonic/gin"

	"github.com/sekisho-go/sekisho/internal/language"
	"github.com/sekisho-go/sekisho/internal/marks"
	"github.com/sekisho-go/sekisho/internal/policyfile"
	"github.com/sekisho-go/sekisho/middleware"
)

// languageCookie remembers the switch. It has no path, so browsers keep it to the page's folder, whatever a proxy calls that.
const (
	languageCookie  = "sekisho_language"
	languageSeconds = 400 * 24 * 60 * 60 // the longest that browsers allow
)

// shell is the page's HTML, rendered once in each language.
type shell struct {
	guard *middleware.Guard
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

func newShell(guard *middleware.Guard, static assets) (*shell, error) {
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

func (s *shell) serve(c *gin.Context) {
	const html = "text/html; charset=utf-8"
	c.Header("Cache-Control", "no-store")
	if chosen, ok := language.Parse(c.Query("lang")); ok {
		remember(c, chosen)
		return
	}
	l := languageOf(c)
	c.Header("Content-Language", string(l))
	_, err := s.guard.Subject(c)
	switch problem, _ := errors.AsType[*middleware.Problem](err); {
	case err == nil:
		c.Data(http.StatusOK, html, s.pages[l].editor)
	case problem != nil && problem.Status == http.StatusUnauthorized:
		c.Data(http.StatusUnauthorized, html, s.pages[l].signedOut)
	default:
		marks.Reword(c, func(err error, detail string) string { return l.Tell(language.Recall(err, detail), nil) })
		s.guard.Refuse(c, err)
	}
}

// remember takes the choice out of the address again, so that a shared link does not switch a colleague's language.
func remember(c *gin.Context, chosen language.Language) {
	http.SetCookie(c.Writer, &http.Cookie{
		Name: languageCookie, Value: string(chosen), MaxAge: languageSeconds, HttpOnly: true, SameSite: http.SameSiteLaxMode,
	})
	c.Header("Location", "./") // http.Redirect would spell out the prefix
	c.Status(http.StatusSeeOther)
}

func languageOf(c *gin.Context) language.Language {
	code, _ := c.Cookie(languageCookie)
	if remembered, ok := language.Parse(code); ok {
		return remembered
	}
	return language.Preferred(c.GetHeader("Accept-Language"))
}
