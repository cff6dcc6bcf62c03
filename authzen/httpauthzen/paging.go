package httpauthzen

import (
	"cmp"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"slices"
	"strconv"
	"strings"

	"github.com/sekisho-go/sekisho/internal/base/fault"
)

const defaultPage = 100

// cursor is a place in one search's results. Its token needs no secret and no stored state, so any instance can continue from it.
// The digest catches a changed request. Forging a token gains nothing: it only chooses where a permitted search starts.
type cursor struct {
	Limit  uint64 `json:"l"` // as the caller asked
	After  string `json:"a"`
	Digest []byte `json:"d"`
}

// pager cuts one page from a search.
type pager struct {
	cursor
	size   int    // the most results on this page
	search []byte // the search in one spelling, whatever the order of its members
}

type pageInfo struct {
	NextToken string `json:"next_token"`
	Count     int    `json:"count"`
}

// page is a search's response. The specification recommends this order.
type page[T any] struct {
	Page    pageInfo `json:"page"`
	Context *failure `json:"context,omitempty"`
	Results []T      `json:"results"`
}

func newPager(body object, r request, sought part, maxPage int) (pager, error) {
	fields, err := body.child("", "page")
	if err != nil {
		return pager{}, err
	}
	properties, err := fields.child("page.", "properties")
	if err != nil {
		return pager{}, err
	}
	p := pager{cursor: cursor{Limit: defaultPage}}
	p.search, err = json.Marshal(struct {
		Sought     part
		Request    request
		Properties object `json:",omitempty"`
	}{sought, r, properties})
	if err != nil {
		return pager{}, err
	}

	token, ok := fields["token"].(string)
	if !ok && fields["token"] != nil {
		return pager{}, fault.Invalid("page.token must be a string")
	}
	if token != "" {
		data, err := base64.RawURLEncoding.DecodeString(token)
		if err != nil || json.Unmarshal(data, &p.cursor) != nil || !slices.Equal(p.Digest, p.digest(p.After)) {
			return pager{}, fault.Invalid("page.token is not from this search: every page must repeat the first request")
		}
	}
	// A later page may leave the limit out, as the specification's own example does.
	if fields["limit"] != nil {
		number, _ := fields["limit"].(json.Number)
		if number == "" || strings.ContainsAny(string(number), "-.eE") {
			return pager{}, fault.Invalid("page.limit must be a non-negative integer")
		}
		limit, _ := strconv.ParseUint(string(number), 10, 64) // past the range, this gives the largest
		if token != "" && limit != p.Limit {
			return pager{}, fault.Invalid("page.limit is %d, but this search began with %d", limit, p.Limit)
		}
		p.Limit = limit
	}
	// A limit of 0 counts as none, since pages of no results would never reach the end.
	// The cap is one below the largest int32, so that asking for one result more cannot overflow.
	p.size = int(min(cmp.Or(p.Limit, defaultPage), uint64(maxPage), 1<<31-2))
	return p, nil
}

func (p pager) digest(after string) []byte {
	hash := sha256.New()
	hash.Write(p.search)
	hash.Write(strconv.AppendUint(nil, p.Limit, 10))
	hash.Write([]byte(" " + after))
	return hash.Sum(nil)[:16]
}

// token names the page that starts after the given key.
func (p pager) token(after string) string {
	data, _ := json.Marshal(cursor{Limit: p.Limit, After: after, Digest: p.digest(after)}) // these types always encode
	return base64.RawURLEncoding.EncodeToString(data)
}

// cut takes this page from the keys that follow the cursor.
func (p pager) cut(keys []string) (onPage []string, nextToken string) {
	if len(keys) <= p.size {
		return keys, ""
	}
	return keys[:p.size], p.token(keys[p.size-1])
}

// cutAll takes this page from a whole result, in any order.
func (p pager) cutAll(keys []string) (onPage []string, nextToken string) {
	keys = slices.DeleteFunc(keys, func(key string) bool { return key <= p.After })
	slices.Sort(keys)
	return p.cut(keys)
}
