# Two registrars go through a domain's life with Net::EPP::Simple as it comes.
# Arguments: host, port, and a demo's folder of credentials.
use strict;
use warnings;
use utf8;
use Net::EPP::Simple;
use Test::More;

my ($host, $port, $demo) = @ARGV;

sub log_in {
    my ($id) = @_;
    open my $file, '<', "$demo/$id/password" or die "$id: $!";
    chomp(my $password = <$file>);
    return Net::EPP::Simple->new(
        host => $host, port => $port, user => $id, pass => $password, timeout => 60, load_config => 0,
        cert => "$demo/$id/cert.pem", key => "$demo/$id/key.pem", verify => 1, ca_file => "$demo/ca.pem",
    ) || die $Net::EPP::Simple::Error;
}

sub done { ok($_[0], $_[1]) or diag $Net::EPP::Simple::Error }

# Returns the transfer states in a registrar's queue, and empties it.
sub drain {
    my ($epp) = @_;
    my @states;
    for (1 .. 20) {
        my $reply = $epp->request(Net::EPP::Frame::Command::Poll::Req->new);
        last if $reply->code == 1300;
        push @states, map { $_->textContent } $reply->getElementsByTagName('domain:trStatus');
        my $ack = Net::EPP::Frame::Command::Poll::Ack->new;
        $ack->setMsgID($reply->getElementsByTagName('msgQ')->shift->getAttribute('id'));
        is($epp->request($ack)->code, 1000, 'acknowledge');
    }
    return \@states;
}

my ($alpha, $beta) = map { log_in($_) } qw(dp.alpha dp.beta);
my ($domain, $inside, $outside) = qw(lypa.dp.ua ns1.lypa.dp.ua ns.example.net);

is($alpha->check_contact('Olha-1'), 1, 'the id is free');
done($alpha->create_contact({
    id => 'Olha-1', voice => '+380.561112233', fax => '', email => 'olha@example.com', authInfo => 'contact-code',
    postalInfo => {
        int => { name => 'Olha Verba', org => '', addr => { street => ['4 Sadova St'], city => 'Dnipro', sp => '', pc => '', cc => 'UA' } },
        loc => { name => 'Ольга Верба', org => '', addr => { street => ['вул. Садова, 4'], city => 'Дніпро', sp => '', pc => '49000', cc => 'UA' } },
    },
}), 'create a contact');
done($alpha->update_contact({ id => 'Olha-1', chg => { email => 'verba@example.com' } }), 'update it');
my $contact = $alpha->contact_info('Olha-1');
is_deeply([$contact->{email}, $contact->{postalInfo}{loc}{name}], ['verba@example.com', 'Ольга Верба'], 'read it');
is($beta->contact_info('Olha-1')->{postalInfo}{int}{name}, 'not published', 'it is hidden from another');

done($alpha->create_host({ name => $outside, addrs => [] }), 'create an external host');
is($alpha->check_domain($domain), 1, 'the name is free');
done($alpha->create_domain({
    name => $domain, period => 2, ns => [$outside], registrant => 'Olha-1', contacts => { admin => 'Olha-1', tech => 'Olha-1' }, authInfo => 'first-code',
}), 'create a domain');
is($beta->check_domain($domain), 0, 'the name is taken');
done($alpha->create_host({ name => $inside, addrs => [{ ip => '192.0.2.1', version => 'v4' }] }), 'create a subordinate host');
done($alpha->update_host({
    name => $inside, add => { addrs => [{ ip => '2001:db8::1', version => 'v6' }] }, rem => { addrs => [{ ip => '192.0.2.1', version => 'v4' }] },
}), 'update it');
is_deeply($alpha->host_info($inside)->{addrs}, [{ addr => '2001:db8::1', version => 'v6' }], 'read it');
is($alpha->check_host($inside), 0, 'its name is taken');

done($alpha->update_domain({
    name => $domain, add => { ns => [$inside], status => { clientHold => 'Unpaid' } }, rem => { ns => [$outside] }, chg => { authInfo => 'second-code' },
}), 'update the domain');
my $info = $alpha->domain_info($domain);
is_deeply([@$info{qw(ns hosts status authInfo)}], [[$inside], [$inside], ['clientHold'], 'second-code'], 'read it');
my $year = substr $info->{exDate}, 0, 4;
done($alpha->renew_domain({ name => $domain, cur_exp_date => substr($info->{exDate}, 0, 10), period => 3 }), 'renew it');

ok(!$beta->domain_transfer_request($domain, 'wrong-code', 1), 'a wrong code is refused');
is($Net::EPP::Simple::Code, 2202, 'with its result code');
is($beta->domain_transfer_request($domain, 'second-code', 1)->{trStatus}, 'pending', 'request a transfer');
is_deeply(drain($alpha), ['pending'], 'the losing registrar hears of it');
{
    local $SIG{__WARN__} = sub { }; # The library warns of its own undefined auth code.
    is($alpha->domain_transfer_query($domain)->{reID}, 'dp.beta', 'query it');
}
done($alpha->domain_transfer_approve($domain), 'approve it');
is_deeply(drain($beta), ['clientApproved'], 'the gaining registrar hears of it');
$info = $beta->domain_info($domain);
is_deeply([$info->{clID}, substr $info->{exDate}, 0, 4], ['dp.beta', $year + 4], 'the domain has moved, with one more year');

done($beta->update_domain({ name => $domain, rem => { ns => [$inside], status => ['clientHold'] } }), 'unlink the host');
done($beta->delete_host($inside), 'delete it');
done($beta->delete_domain($domain), 'delete the domain');
ok((grep { $_ eq 'pendingDelete' } @{ $beta->domain_info($domain)->{status} }), 'it is in redemption');
done($alpha->delete_contact('Olha-1'), 'delete the contact');
done($_->logout, 'log out') for $alpha, $beta;
done_testing;
