//! `#[derive(ClockedBlock)]`, which `lutwave_hdl::kit` exports.

use proc_macro::TokenStream;
use quote::quote;
use syn::{Field, Ident, ItemStruct, Visibility, parse_macro_input};

/// rust-hdl's `LogicBlock`, for a block that rests while nothing in it or at its ports changes.
///
/// A clock takes the simulator a dozen passes, and most blocks have settled after three. The block
/// needs a `clock: Clocking`, and its parent may write only its public fields.
#[proc_macro_derive(ClockedBlock)]
pub fn clocked_block(input: TokenStream) -> TokenStream {
    let ItemStruct { ident, fields, .. } = parse_macro_input!(input);
    let named = |keep: fn(&Field) -> bool| -> Vec<&Ident> {
        let names = fields
            .iter()
            .filter(|field| keep(field))
            .flat_map(|field| &field.ident);
        // As in rust-hdl, these are plain data.
        names
            .filter(|name| !name.to_string().starts_with('_'))
            .collect()
    };
    let parts = named(|_| true);
    let ports = named(|field| !matches!(field.vis, Visibility::Inherited));
    let labels = parts.iter().map(ToString::to_string);
    quote! {
        impl block::Block for #ident {
            fn connect_all(&mut self) {
                self.connect();
                #(self.#parts.connect_all();)*
            }

            fn update_all(&mut self) {
                let was_busy = self.clock.is_busy();
                #(self.#ports.update_all();)*
                if was_busy #(|| self.#ports.has_changed())* {
                    self.update();
                    #(self.#parts.update_all();)*
                    let is_busy = #(self.#parts.has_changed())||*;
                    self.clock.set_busy(is_busy);
                }
            }

            #[inline]
            fn has_changed(&self) -> bool {
                self.clock.is_busy()
            }

            fn accept(&self, name: &str, probe: &mut dyn probe::Probe) {
                probe.visit_start_scope(name, self);
                #(self.#parts.accept(#labels, probe);)*
                probe.visit_end_scope(name, self);
            }
        }
    }
    .into()
}
