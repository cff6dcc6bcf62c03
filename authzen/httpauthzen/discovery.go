package httpauthzen

import (
	"net/url"
	"strings"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/rules"
)

type metadata struct {
	DecisionPoint  string `json:"policy_decision_point"`
	Evaluation     string `json:"access_evaluation_endpoint"`
	Evaluations    string `json:"access_evaluations_endpoint"`
	SubjectSearch  string `json:"search_subject_endpoint"`
	ResourceSearch string `json:"search_resource_endpoint"`
	ActionSearch   string `json:"search_action_endpoint"`
}

func (s *server) discover(x rules.Exchange) {
	r, header, base := x.Request(), x.Response().Header(), s.config.BaseURL
	if base == "" {
		asked := url.URL{Scheme: "http", Host: r.Host, Path: strings.Replace(r.URL.Path, discoveryPath, "", 1)}
		if r.TLS != nil {
			asked.Scheme = "https"
		}
		base = asked.String()
		// The answer repeats this caller's Host header, which no cache may hand to another.
		header.Set("Cache-Control", "no-store")
	} else {
		header.Set("Cache-Control", "max-age=3600")
	}
	rules.SendJSON(s.guard, x, contentType, metadata{
		DecisionPoint:  base,
		Evaluation:     base + evaluationPath,
		Evaluations:    base + evaluationsPath,
		SubjectSearch:  base + subjectSearchPath,
		ResourceSearch: base + resourceSearchPath,
		ActionSearch:   base + actionSearchPath,
	})
}

func cleanBaseURL(text string) (string, error) {
	if text == "" {
		return "", nil
	}
	u, err := url.Parse(text)
	if err != nil || (u.Scheme != "https" && u.Scheme != "http") || u.Host == "" || u.User != nil || strings.ContainsAny(text, "?#") {
		// The text stays out of the message, since it may hold a password.
		return "", fault.Misuse("authzen.Config.BaseURL must be an https or http URL with no user, query or fragment")
	}
	return strings.TrimRight(text, "/"), nil
}
