// Package refusal holds the one type that the packages middleware and httpguard
// both call Problem, so that code which makes one works under either.
package refusal

import "net/http"

// Problem is a refusal as the caller sees it. As an error it lets a handler,
// a validator or an Identify function choose the status and the message.
type Problem struct {
	Status int    // 400 to 599
	Detail string // sent to the caller as it is
}

// Error returns the detail, or else the status's name.
func (p *Problem) Error() string {
	if p.Detail == "" {
		return http.StatusText(p.Status)
	}
	return p.Detail
}
