package serve

import (
	"errors"
	"fmt"
	"net/http"
	"net/netip"
	"regexp"
	"slices"
	"strings"
)

var (
	errStranger = errors.New("the policy page is open only through its proxy")
	errRepeated = errors.New("the proxy must name one person, in one header")
)

// Proxy is the reverse proxy that signs people in, and names them in a header.
type Proxy struct {
	header   string
	networks []netip.Prefix
}

// NewProxy believes a header from some addresses, each an IP address or a CIDR.
func NewProxy(header string, addresses []string) (*Proxy, error) {
	p := &Proxy{header: http.CanonicalHeaderKey(header)}
	if !regexp.MustCompile(`^[A-Za-z0-9_-]+$`).MatchString(header) {
		return nil, fmt.Errorf("%q is not the name of a header", header)
	}
	// The first three hold secrets, which would go into the history as authors. The others are any browser's to set.
	if slices.Contains([]string{"Authorization", "Proxy-Authorization", "Cookie", "Host", "Origin", "Referer", "User-Agent", "X-Forwarded-For"}, p.header) {
		return nil, fmt.Errorf("%s cannot name a person; use a header such as X-Forwarded-User", p.header)
	}
	for _, address := range addresses {
		network, err := parseNetwork(strings.TrimSpace(address))
		if err != nil {
			return nil, fmt.Errorf("the proxy's address %q %w", address, err)
		}
		p.networks = append(p.networks, network)
	}
	if len(p.networks) == 0 {
		return nil, errors.New("the proxy has no address")
	}
	return p, nil
}

func parseNetwork(text string) (netip.Prefix, error) {
	network, err := netip.ParsePrefix(text)
	if address, notOne := netip.ParseAddr(text); notOne == nil && address.Zone() == "" {
		network, err = netip.PrefixFrom(address, address.BitLen()), nil
	}
	if err != nil {
		return network, errors.New("is neither an IP address nor a CIDR such as 10.0.0.0/24")
	}
	if network != network.Masked() {
		return network, fmt.Errorf("could mean one machine or many; write %s or %s", network.Addr(), network.Masked())
	}
	const mappedBits = 96
	if network.Addr().Is4In6() {
		network = netip.PrefixFrom(network.Addr().Unmap(), network.Bits()-mappedBits)
	}
	if network.Bits() == 0 {
		return network, errors.New("would let anyone pose as anyone")
	}
	return network, nil
}

// login returns what the proxy calls the caller, or "" if it names nobody. Only the connection
// tells who is speaking: a forwarding header is anyone's to write.
func (p *Proxy) login(r *http.Request) (string, error) {
	peer, err := netip.ParseAddrPort(r.RemoteAddr)
	if err != nil || !slices.ContainsFunc(p.networks, func(network netip.Prefix) bool { return network.Contains(peer.Addr().Unmap()) }) {
		return "", errStranger
	}
	// A proxy that adds to the header, and does not replace it, passes on the visitor's own. HTTP may join the two with a comma.
	login := strings.Join(r.Header.Values(p.header), ",")
	if strings.Contains(login, ",") {
		return "", errRepeated
	}
	return login, nil
}
