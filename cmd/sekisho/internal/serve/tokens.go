package serve

import (
	"crypto/sha256"
	"crypto/subtle"
	"errors"
	"fmt"
	"net/http"
	"regexp"
	"strings"
)

const minTokenLength = 20

// bearerToken is RFC 6750's b64token.
var bearerToken = regexp.MustCompile(`^[A-Za-z0-9._~+/-]+=*$`)

// Tokens are the secrets that open the API. Only their digests are kept, so no log or dump can show one.
// The zero value accepts none.
type Tokens struct{ digests [][sha256.Size]byte }

// Add takes the tokens in a text: apart by line breaks, spaces or commas, with "#" before a comment.
// It fails if there is none. No error holds any of the text.
func (t *Tokens) Add(text string) error {
	before := len(t.digests)
	text = strings.NewReplacer("\r\n", "\n", "\r", "\n", ",", " ").Replace(strings.TrimPrefix(text, "\ufeff"))
	for i, line := range strings.Split(text, "\n") {
		for _, token := range strings.Fields(line) {
			if strings.HasPrefix(token, "#") {
				break
			}
			switch {
			case !bearerToken.MatchString(token):
				return fmt.Errorf("line %d: a token may have only letters, digits and - . _ ~ + /, and = at its end", i+1)
			case len(token) < minTokenLength:
				return fmt.Errorf(`line %d: a token needs at least %d characters; "openssl rand -hex 32" makes one`, i+1, minTokenLength)
			}
			t.digests = append(t.digests, sha256.Sum256([]byte(token)))
		}
	}
	if len(t.digests) == before {
		return errors.New("it holds no token")
	}
	return nil
}

// Len counts the tokens.
func (t *Tokens) Len() int { return len(t.digests) }

// carriedBy compares digests, and all of them, so that its time tells nothing of a token, its length or its place.
func (t *Tokens) carriedBy(r *http.Request) bool {
	values := r.Header.Values("Authorization")
	if len(values) != 1 {
		return false
	}
	scheme, token, _ := strings.Cut(values[0], " ")
	offered, found := sha256.Sum256([]byte(strings.TrimLeft(token, " "))), 0
	for _, digest := range t.digests {
		found |= subtle.ConstantTimeCompare(offered[:], digest[:])
	}
	return found == 1 && strings.EqualFold(scheme, "Bearer")
}
