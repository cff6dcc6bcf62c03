package rules_test

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/httpguard"
	"github.com/sekisho-go/sekisho/internal/suites/both"
	"github.com/sekisho-go/sekisho/middleware"
)

func TestRefusalsFollowTheErrorsClassAndHideInternals(t *testing.T) {
	eachRouter(t, func(t *testing.T, on both.Router) {
		w := newWorld(t, on, both.Config{})
		var refusal error
		w.routes.GET("/", both.Public(), func(c *both.Context) { w.guard.Refuse(c, refusal) }, w.ok())
		secret := func(err error) error { return fmt.Errorf("secret: %w", err) }
		for _, test := range []struct {
			err    error
			status int
			want   string
		}{
			{fmt.Errorf("%w: the cause", sekisho.ErrInvalid), 400, "the cause"},
			{secret(sekisho.ErrDenied), 403, ""},
			{secret(&both.Problem{Status: 409, Detail: "<b>edited</b>"}), 409, "<b>edited</b>"},
			{secret(&httpguard.Problem{Status: 410, Detail: "gone"}), 410, "gone"},
			{secret(sekisho.ErrUnavailable), 503, ""},
			{secret(context.DeadlineExceeded), 503, ""},
			{secret(adapter.ErrCommitUnknown), 503, "may or may not"},
			{secret(errors.Join(sekisho.ErrInvalid, sekisho.ErrDenied, sekisho.ErrUnavailable)), 503, ""},
			{secret(errors.Join(sekisho.ErrInvalid, sekisho.ErrMisuse)), 500, ""},
			{secret(sekisho.ErrUnsupported), 500, ""},
			{errors.New("secret"), 500, ""},
			{&both.Problem{Status: 200, Detail: "secret"}, 500, ""},
			{nil, 500, ""},
		} {
			refusal = test.err
			w.log.Reset()
			c := call{"GET /", "", "", test.status, test.want}
			got := w.send(c.request(""))
			w.judge(t, c, got)
			if strings.Contains(got.Body.String(), "secret") {
				t.Errorf("%v reached the caller: %s", test.err, got.Body)
			}
			if logged := strings.Contains(w.log.String(), "secret"); test.err != nil && logged != (test.status >= 500) {
				t.Errorf("%v: the log holds %q", test.err, w.log)
			}
		}
	})
}

func TestARefusalAfterTheAnswerHasBegunIsOnlyLogged(t *testing.T) {
	eachRouter(t, func(t *testing.T, on both.Router) {
		w := newWorld(t, on, both.Config{})
		w.routes.GET("/", both.Public(), func(c *both.Context) {
			c.String(http.StatusOK, "half")
			w.guard.Refuse(c, &both.Problem{Status: http.StatusConflict, Detail: "too late"})
		})
		if w.expect(t, "7", get("/", 200, "half")); !strings.Contains(w.log.String(), "too late") {
			t.Errorf("the log holds %q", w.log)
		}
	})
}

func TestNoIdentityIsAProblemOfTheHostsOwnPackage(t *testing.T) {
	eachRouter(t, func(t *testing.T, on both.Router) {
		w := newWorld(t, on, both.Config{})
		w.routes.GET("/:id", both.Require(editEpisode, both.Path("id")), answer(w, func(c *both.Context) (statuses []int) {
			c.Request().Header.Del("X-User")
			_, err := w.guard.Subject(c)
			for _, err := range []error{err, both.Recheck(c, w.authz)} {
				if problem, ok := errors.AsType[*middleware.Problem](err); ok && on == both.Gin {
					statuses = append(statuses, problem.Status)
				} else if problem, ok := errors.AsType[*httpguard.Problem](err); ok && on != both.Gin {
					statuses = append(statuses, problem.Status)
				}
			}
			return statuses
		}))
		w.expect(t, "7", get("/11", 200, "[401,401]"))
	})
}

func TestForbiddenAndMissingLookTheSame(t *testing.T) {
	eachRouter(t, func(t *testing.T, on both.Router) {
		w := sourceWorld(t, on, both.Config{})
		forbidden, missing := w.send(call{line: "GET /path/21"}.request("7")), w.send(call{line: "GET /path/999"}.request("7"))
		if a, b := fmt.Sprint(forbidden.Code, forbidden.Header(), forbidden.Body), fmt.Sprint(missing.Code, missing.Header(), missing.Body); a != b {
			t.Errorf("they differ:\n%s\n%s", a, b)
		}
	})
}

func TestTheHostCanRenderRefusals(t *testing.T) {
	eachRouter(t, func(t *testing.T, on both.Router) {
		w := sourceWorld(t, on, both.Config{Render: func(c *both.Context, problem *both.Problem) {
			if problem.Status == http.StatusUnauthorized {
				c.Redirect(http.StatusFound, "/login")
			}
		}})
		for user, want := range map[string]int{"": http.StatusFound, "7": http.StatusForbidden} {
			if got := w.send(call{line: "GET /path/21"}.request(user)); got.Code != want || w.ran {
				t.Errorf("user %q got %d, want %d; the handler ran: %v", user, got.Code, want, w.ran)
			}
		}
	})
}

func TestAFailureToIdentifyIsNoDenialAndNoAllow(t *testing.T) {
	eachRouter(t, func(t *testing.T, on both.Router) {
		w := newWorld(t, on, both.Config{})
		guard := both.New(w.authz, func(*both.Context) (string, error) { return "1", sekisho.ErrUnavailable }, both.Config{})
		guard.Routes(w.engine).GET("/:id", both.Require(editEpisode, both.Path("id")), w.ok())
		w.expect(t, "1", call{"GET /11", "", "", 503, ""})
	})
}
