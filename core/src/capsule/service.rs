//! Unwired ports, which meet by the name of a service.

use core::any::TypeId;
use core::ops::Deref;
use core::{fmt, iter, ptr};

use super::cell::{Guarded, Held, hold};
use super::layout::PartKind;
use super::node::Core;
use super::pin::Pin;
use super::{Cause, Error, Node, Operation, Port, Protocol};
use crate::Context;

/// The registration of one unwired port. No part of the API.
pub struct Service {
    /// Set as its capsule is made.
    port: Guarded<Option<Offer>>,
    size: Guarded<usize>,
    role: Guarded<Option<Role>>,
    /// Apart from the role, whose `None` it would keep from being zeros.
    is_provider: Guarded<bool>,
    next: Guarded<Option<&'static Service>>,
}

#[derive(Clone, Copy)]
struct Offer {
    pins: &'static [Pin],
    /// The types of its protocol and of the one that fits it.
    protocols: fn() -> [TypeId; 2],
}

#[derive(Clone, Copy)]
struct Role {
    name: &'static str,
    root: &'static Core,
}

/// Runs `look` until it has seen the services unchanged, and gives its result with the lock.
fn survey<T>(mut look: impl FnMut() -> T) -> (T, Held) {
    loop {
        let changes = *hold();
        let result = look();
        let mut held = hold();
        if *held == changes {
            *held = changes.wrapping_add(1);
            return (result, held);
        }
    }
}

/// The registered ports of a tree, oldest first. Each link is read under a lock of its own.
fn registered(root: &'static Core) -> impl Iterator<Item = &'static Service> {
    iter::successors(root.services.read(), |service| service.next.read())
}

/// Those registered for one name, and whether each is its provider.
fn named(role: Role) -> impl Iterator<Item = (&'static Service, bool)> {
    registered(role.root).filter_map(move |service| {
        service
            .role
            .read()
            .filter(|own| own.name == role.name)
            .map(|_| (service, service.is_provider.read()))
    })
}

/// Binds the clients that wait to the provider's free indexes.
fn introduce(role: Role) {
    loop {
        let (pair, held) = survey(|| {
            let free = |is_provider| {
                named(role).filter(move |it| it.1 == is_provider).find_map(|it| it.0.free_pin())
            };
            Some([free(true)?, free(false)?])
        });
        let Some(pair) = pair else { return };
        Pin::bind(pair, &held).announce(held);
    }
}

impl Service {
    /// A port that is not registered.
    #[expect(clippy::new_without_default, reason = "only the macro makes one")]
    pub const fn new() -> Self {
        Self {
            port: Guarded::new(None),
            size: Guarded::new(0),
            role: Guarded::new(None),
            is_provider: Guarded::new(false),
            next: Guarded::new(None),
        }
    }

    fn pins(&self) -> &'static [Pin] {
        self.port.read().map_or(&[], |offer| offer.pins)
    }

    fn protocols(&self) -> Option<[TypeId; 2]> {
        self.port.read().map(|offer| (offer.protocols)())
    }

    fn free_pin(&self) -> Option<&'static Pin> {
        self.pins().iter().take(self.size.read()).find(|pin| pin.peer().is_none())
    }

    fn register(
        &'static self,
        owner: &'static Core,
        name: &'static str,
        is_provider: bool,
    ) -> Result<(), Cause> {
        let role = Role { name, root: owner.lineage().last().unwrap_or(owner) };
        let protocols = self.protocols();
        let objection = |(other, is_other_provider): (&Self, bool)| {
            let wanted = protocols.map(|both| both[usize::from(is_provider != is_other_provider)]);
            if is_provider && is_other_provider {
                Some(Cause::SecondProvider)
            } else {
                (other.protocols().map(|both| both[0]) != wanted).then_some(Cause::WrongProtocol)
            }
        };
        let ((objection, last), held) =
            survey(|| (named(role).find_map(objection), registered(role.root).last()));
        objection
            .map_or(Ok(()), Err)
            .and(self.role.get(&held).map_or(Ok(()), |_| Err(Cause::AlreadyRegistered)))?;
        self.role.set(&held, Some(role));
        self.is_provider.set(&held, is_provider);
        self.next.set(&held, None);
        last.map_or(&role.root.services, |last| &last.next).set(&held, Some(self));
        drop(held);
        introduce(role);
        Ok(())
    }

    /// Says whether it was registered.
    pub(super) fn withdraw(&'static self) -> bool {
        let Some(role) = self.role.read() else { return false };
        let leads_here = |it: &&Self| it.next.read().is_some_and(|next| ptr::eq(next, self));
        let (before, held) = survey(|| registered(role.root).find(leads_here));
        before.map_or(&role.root.services, |before| &before.next).set(&held, self.next.get(&held));
        self.role.set(&held, None);
        drop(held);
        self.unbind_from(0, Some(role));
        true
    }

    /// Unbinds its indexes from that one on, and finds others for their peers.
    fn unbind_from(&self, index: usize, role: Option<Role>) {
        for pin in self.pins().iter().skip(index) {
            let ((), held) = survey(|| ());
            pin.unbind(&held).announce(held);
        }
        role.into_iter().for_each(introduce);
    }
}

/// Registers the ports of a built tree that declare their service, parts before their owner.
pub(super) fn register_declared(node: &'static dyn Node) -> Result<(), Cause> {
    let fixed = node.places().filter(|place| node.kind(place.part) == Some(PartKind::Fixed));
    fixed.flat_map(|place| node.rooms(place)).try_for_each(register_declared)?;
    for (port, layout) in node.ports().zip(node.layout().ports) {
        if let (Some(service), Some((name, is_provider))) = (node.service(port), layout.service) {
            service.register(node.core(), name, is_provider)?;
        }
    }
    Ok(())
}

/// A port that no connector joins. It dereferences to its [`Port`].
///
/// It is bound by registering for a service, as its one provider or as a client, in either order.
/// Clients beyond the provider's size wait in order of arrival, as all do while there is no provider.
pub struct Unwired<P> {
    port: Port<P>,
    service: &'static Service,
}

impl<P: Protocol> Unwired<P> {
    pub(super) fn new(port: Port<P>, pins: &'static [Pin], service: &'static Service) -> Self {
        let held = &hold();
        let protocols = || [TypeId::of::<P>(), TypeId::of::<P::Conjugate>()];
        service.port.set(held, Some(Offer { pins, protocols }));
        service.size.set(held, pins.len());
        Self { port, service }
    }

    /// Registers as the provider of `name`.
    ///
    /// # Errors
    ///
    /// Fails if the port is registered already, or the name has a provider or another protocol.
    pub fn provide<M: 'static>(
        &self,
        cx: &mut Context<'_, M>,
        name: &'static str,
    ) -> Result<(), Error> {
        self.change(cx, Operation::Register, |owner| self.service.register(owner, name, true))
    }

    /// Registers as a client of `name`. Each index that it has counts as one.
    ///
    /// # Errors
    ///
    /// Fails if the port is registered already, or the name has another protocol.
    pub fn request<M: 'static>(
        &self,
        cx: &mut Context<'_, M>,
        name: &'static str,
    ) -> Result<(), Error> {
        self.change(cx, Operation::Register, |owner| self.service.register(owner, name, false))
    }

    /// Ends its registration and its bindings, and says whether it was registered.
    pub fn withdraw<M: 'static>(&self, cx: &mut Context<'_, M>) -> bool {
        self.change(cx, Operation::Register, |_| Ok(self.service.withdraw())) == Ok(true)
    }

    /// Has it use its first `size` indexes. The peers of the others wait again.
    ///
    /// # Errors
    ///
    /// Fails if `size` is beyond its capacity.
    pub fn resize<M: 'static>(&self, cx: &mut Context<'_, M>, size: usize) -> Result<(), Error> {
        self.change(cx, Operation::Resize, |_| {
            size.checked_sub(1).map(|last| self.port.pin(last)).transpose()?;
            self.service.size.set(&survey(|| ()).1, size);
            self.service.unbind_from(size, self.service.role.read());
            Ok(())
        })
    }

    /// How many indexes it uses. At first that is its capacity.
    pub fn size(&self) -> usize {
        self.service.size.read()
    }

    /// The name that it is registered for.
    pub fn service(&self) -> Option<&'static str> {
        self.service.role.read().map(|role| role.name)
    }

    fn change<M: 'static, T>(
        &self,
        cx: &Context<'_, M>,
        operation: Operation,
        change: impl FnOnce(&'static Core) -> Result<T, Cause>,
    ) -> Result<T, Error> {
        let owner = self.port.owner_in(cx.in_step());
        owner.and_then(change).map_err(|cause| self.port.error(operation, cause, None))
    }
}

impl<P> Deref for Unwired<P> {
    type Target = Port<P>;

    fn deref(&self) -> &Port<P> {
        &self.port
    }
}

impl<P: Protocol> fmt::Debug for Unwired<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Unwired")
            .field("service", &self.service())
            .field("port", &self.port)
            .finish()
    }
}
